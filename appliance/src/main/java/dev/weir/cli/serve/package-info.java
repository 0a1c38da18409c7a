/** The commands that run with a page: serve and collect. */
@NullMarked
package dev.weir.cli.serve;

import org.jspecify.annotations.NullMarked;
