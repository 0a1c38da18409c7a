/** Alerts: their limits, their life from findings, their storage and their notifications. Internal to Weir. */
@NullMarked
package dev.weir.internal.alerts;

import org.jspecify.annotations.NullMarked;
