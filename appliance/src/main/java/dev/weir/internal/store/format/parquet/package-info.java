/** Writes the small part of Apache Parquet that a flat table of flows needs. */
@NullMarked
package dev.weir.internal.store.format.parquet;

import org.jspecify.annotations.NullMarked;
