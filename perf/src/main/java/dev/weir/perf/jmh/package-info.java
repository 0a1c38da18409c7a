/** JMH benchmarks of the engine's parts. */
@NullMarked
package dev.weir.perf.jmh;

import org.jspecify.annotations.NullMarked;
