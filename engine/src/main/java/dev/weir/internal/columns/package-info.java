/** What the sinks share to read batches of flows by columns. Not part of the API. */
@NullMarked
package dev.weir.internal.columns;

import org.jspecify.annotations.NullMarked;
