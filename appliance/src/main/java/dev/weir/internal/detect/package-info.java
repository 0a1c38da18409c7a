/** Finds floods, scans and high rates, in fixed memory and by the data's time. Internal to Weir. */
@NullMarked
package dev.weir.internal.detect;

import org.jspecify.annotations.NullMarked;
