package dev.weir.internal.service;

import java.time.Instant;
import java.util.List;

/** The certificate that the page is served with. The names are the hosts and addresses that it is good for. */
public record CertificateStatus(String subject, List<String> names, Instant expires) {}
