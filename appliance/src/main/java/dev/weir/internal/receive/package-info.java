/** Routers' exports, from the sockets to the service's collected windows. */
@NullMarked
package dev.weir.internal.receive;

import org.jspecify.annotations.NullMarked;
