/** The commands that meter captures: report, flows and merge. */
@NullMarked
package dev.weir.cli.meter;

import org.jspecify.annotations.NullMarked;
