/** The commands that compare files and sets: sign, diff, repair, sketch and compare. */
@NullMarked
package dev.weir.cli.compare;

import org.jspecify.annotations.NullMarked;
