/** What lies under the public sketches, and what only Weir itself needs of them. Internal. */
@NullMarked
package dev.weir.internal.sketches;

import org.jspecify.annotations.NullMarked;
