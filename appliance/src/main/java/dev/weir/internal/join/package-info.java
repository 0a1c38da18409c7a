/** Joins the closed windows of each finished hour into larger files. */
@NullMarked
package dev.weir.internal.join;

import org.jspecify.annotations.NullMarked;
