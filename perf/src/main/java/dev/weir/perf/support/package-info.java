/** What the measurements share: running programs, options, inputs and printing. */
@NullMarked
package dev.weir.perf.support;

import org.jspecify.annotations.NullMarked;
