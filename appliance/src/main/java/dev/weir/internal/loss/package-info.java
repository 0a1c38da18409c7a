/** The packets of each flow at two places, and the flows whose counts differ. */
@NullMarked
package dev.weir.internal.loss;

import org.jspecify.annotations.NullMarked;
