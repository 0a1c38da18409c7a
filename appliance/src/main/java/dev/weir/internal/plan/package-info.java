/** Works out and renders the answers of {@code weir plan}. */
@NullMarked
package dev.weir.internal.plan;

import org.jspecify.annotations.NullMarked;
