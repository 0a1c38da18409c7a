/** Reads logs of who was seen when, and sorts their rows into polls. */
@NullMarked
package dev.weir.internal.lifetimes.sightings;

import org.jspecify.annotations.NullMarked;
