/** What commands share for input and output: the streams, files written whole, progress, warnings and exit statuses. */
@NullMarked
package dev.weir.cli.io;

import org.jspecify.annotations.NullMarked;
