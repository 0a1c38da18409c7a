/** The formats of the files in a data folder. */
@NullMarked
package dev.weir.internal.store.format;

import org.jspecify.annotations.NullMarked;
