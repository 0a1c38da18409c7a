/** The commands that work from models: plan and synth. */
@NullMarked
package dev.weir.cli.plan;

import org.jspecify.annotations.NullMarked;
