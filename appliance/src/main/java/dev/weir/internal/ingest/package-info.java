/** The sources of the packets that the service meters, and how many new flows it admits from them. */
@NullMarked
package dev.weir.internal.ingest;

import org.jspecify.annotations.NullMarked;
