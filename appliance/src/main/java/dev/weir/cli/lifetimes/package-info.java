/** The commands that measure how long hosts stay: lifetimes and probe. */
@NullMarked
package dev.weir.cli.lifetimes;

import org.jspecify.annotations.NullMarked;
