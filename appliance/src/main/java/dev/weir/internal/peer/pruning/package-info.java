/** Spares the members that cannot have an address from a question about it, by copies of their Bloom filters. */
@NullMarked
package dev.weir.internal.peer.pruning;

import org.jspecify.annotations.NullMarked;
