/** The data folder: writes, lists and deletes windows, which are Parquet files with summaries. */
@NullMarked
package dev.weir.internal.store;

import org.jspecify.annotations.NullMarked;
