/** Comparing the packet counts of two probes, by sketches of their stored windows. */
@NullMarked
package dev.weir.internal.peer.compare;

import org.jspecify.annotations.NullMarked;
