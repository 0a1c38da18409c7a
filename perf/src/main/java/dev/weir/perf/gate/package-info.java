/** The regression gate: ratios to yardsticks, held against a committed baseline. */
@NullMarked
package dev.weir.perf.gate;

import org.jspecify.annotations.NullMarked;
