/** Whole processes, beside other programs or against a limit. */
@NullMarked
package dev.weir.perf.system;

import org.jspecify.annotations.NullMarked;
