/** A running member of a fleet, put together from the other peer packages. */
@NullMarked
package dev.weir.internal.peer.node;

import org.jspecify.annotations.NullMarked;
