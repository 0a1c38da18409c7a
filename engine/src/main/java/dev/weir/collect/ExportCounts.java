package dev.weir.collect;

/**
 * The counters of one exporter, or of all. Losses are what sequence numbers suggest. They are part of no estimate, and
 * fall again when a message turns out to be only late.
 *
 * @param datagrams the messages, good or bad
 * @param badDatagrams those that were refused, or read only in part
 * @param records the data records and flow samples, without options data
 * @param flows the flows made of them. A record can make none, or one for each direction
 * @param lostRecords the records missing from NetFlow v5 and IPFIX
 * @param lostDatagrams the datagrams missing from NetFlow v9 and sFlow
 * @param setsWithoutTemplate the sets of data that were given up, as their template did not come in time
 * @param bookedByArrival the flows whose own times were far off
 * @param absurdRecords the records that were left out, as a counter was beyond belief
 * @param flowsWithoutRate the flows that name a sampler whose rate was not known. They were not scaled
 */
public record ExportCounts(
        long datagrams,
        long badDatagrams,
        long records,
        long flows,
        long lostRecords,
        long lostDatagrams,
        long setsWithoutTemplate,
        long bookedByArrival,
        long absurdRecords,
        long flowsWithoutRate) {
    static final ExportCounts NONE = new ExportCounts(0, 0, 0, 0, 0, 0, 0, 0, 0, 0);

    ExportCounts plus(ExportCounts other) {
        return new ExportCounts(
                datagrams + other.datagrams,
                badDatagrams + other.badDatagrams,
                records + other.records,
                flows + other.flows,
                lostRecords + other.lostRecords,
                lostDatagrams + other.lostDatagrams,
                setsWithoutTemplate + other.setsWithoutTemplate,
                bookedByArrival + other.bookedByArrival,
                absurdRecords + other.absurdRecords,
                flowsWithoutRate + other.flowsWithoutRate);
    }
}
