package dev.weir.internal.lifetimes.sightings;

/** Takes a log's rows. An empty id stands for a poll that found nobody. */
interface SightingSink {
    void seen(long millis, String id, String group);
}
