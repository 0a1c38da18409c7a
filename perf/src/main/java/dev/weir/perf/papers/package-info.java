/** The papers' tables and experiments, repeated with the engine's code. */
@NullMarked
package dev.weir.perf.papers;

import org.jspecify.annotations.NullMarked;
