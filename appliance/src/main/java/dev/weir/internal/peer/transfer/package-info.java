/** Serving and fetching files as fountain-coded symbols. */
@NullMarked
package dev.weir.internal.peer.transfer;

import org.jspecify.annotations.NullMarked;
