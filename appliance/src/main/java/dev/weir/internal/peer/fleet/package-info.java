/** The fleet's credential, and the TLS links and messages between its members. */
@NullMarked
package dev.weir.internal.peer.fleet;

import org.jspecify.annotations.NullMarked;
