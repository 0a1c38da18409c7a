package dev.weir.internal.lifetimes.sightings;

/** A guess about a log proved wrong and has been corrected, so the log must be read again from its start. */
final class RereadNeeded extends RuntimeException {
    RereadNeeded() {
        super(null, null, false, false);
    }
}
