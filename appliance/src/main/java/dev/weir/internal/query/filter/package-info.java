/** The filter language: from text to a tree of typed terms. It knows nothing of SQL. */
@NullMarked
package dev.weir.internal.query.filter;

import org.jspecify.annotations.NullMarked;
