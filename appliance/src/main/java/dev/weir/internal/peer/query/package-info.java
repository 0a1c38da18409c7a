/** Questions to a whole fleet: the service with which a node answers for its store, and the merging of the answers. */
@NullMarked
package dev.weir.internal.peer.query;

import org.jspecify.annotations.NullMarked;
