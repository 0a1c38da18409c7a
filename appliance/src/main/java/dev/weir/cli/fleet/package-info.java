/** The commands between peers: keygen, node, fetch and locate. */
@NullMarked
package dev.weir.cli.fleet;

import org.jspecify.annotations.NullMarked;
