/** What is derived from the stored flows so that a search for an address can pass over files, and over probes. */
@NullMarked
package dev.weir.internal.index;

import org.jspecify.annotations.NullMarked;
