/** Measures a live population by TCP connects. */
@NullMarked
package dev.weir.internal.lifetimes.probe;

import org.jspecify.annotations.NullMarked;
