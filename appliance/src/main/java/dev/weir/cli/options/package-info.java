/** Options that several groups of commands take. */
@NullMarked
package dev.weir.cli.options;

import org.jspecify.annotations.NullMarked;
