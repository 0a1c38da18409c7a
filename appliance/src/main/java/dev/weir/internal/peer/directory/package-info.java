/** Who in a fleet holds what: attenuated filters for what is near, and home nodes on a ring for the rest. */
@NullMarked
package dev.weir.internal.peer.directory;

import org.jspecify.annotations.NullMarked;
