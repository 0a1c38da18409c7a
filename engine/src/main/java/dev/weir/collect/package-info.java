/** Routers' NetFlow, IPFIX and sFlow as flow batches. Start with {@link dev.weir.collect.FlowCollector}. */
@NullMarked
package dev.weir.collect;

import org.jspecify.annotations.NullMarked;
