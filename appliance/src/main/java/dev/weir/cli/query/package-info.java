/** The query command. */
@NullMarked
package dev.weir.cli.query;

import org.jspecify.annotations.NullMarked;
