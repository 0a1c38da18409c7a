/** Builds and renders the report on lifetimes. */
@NullMarked
package dev.weir.internal.lifetimes.report;

import org.jspecify.annotations.NullMarked;
