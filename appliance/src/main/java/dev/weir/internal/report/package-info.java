/** Builds, saves and merges the report of a capture, and renders it as text, JSON or HTML. */
@NullMarked
package dev.weir.internal.report;

import org.jspecify.annotations.NullMarked;
