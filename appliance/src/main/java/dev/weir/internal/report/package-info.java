/** Builds, saves and merges the report of a capture, and renders it and that of a diff as text, JSON or HTML. */
@NullMarked
package dev.weir.internal.report;

import org.jspecify.annotations.NullMarked;
