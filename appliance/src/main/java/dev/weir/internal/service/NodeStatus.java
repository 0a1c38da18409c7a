package dev.weir.internal.service;

import java.util.List;

/**
 * The service as a node of a fleet. docs/api.md lists the fields.
 *
 * @param filtersFollowed the members whose address filters it is keeping up with
 */
public record NodeStatus(
        String name,
        List<String> members,
        List<String> notAnswering,
        int filtersFollowed,
        long calls,
        long bytesSent,
        long bytesReceived) {}
