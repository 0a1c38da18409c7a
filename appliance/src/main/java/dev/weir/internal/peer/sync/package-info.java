/** Makes a folder a copy of a node's: lists both, reconciles the listings, and carries out the changes. */
@NullMarked
package dev.weir.internal.peer.sync;

import org.jspecify.annotations.NullMarked;
