/** Answers questions about stored windows. It only reads. */
@NullMarked
package dev.weir.internal.query;

import org.jspecify.annotations.NullMarked;
