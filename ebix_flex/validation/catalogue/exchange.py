"""Signatures and the gateway."""

GROUPS = {
    "Signatures": """
    signature.missing error A78
    The document is not signed.
    Sign it with `ebix-flex sign`.

    signature.multiple error A78
    The document holds more than one signature.
    Only the sender signs. `ebix-flex sign` replaces an earlier signature.

    signature.misplaced error A78
    The signature is not the last child of the root element.
    Use an enveloped signature, appended to the root.

    signature.partial error A78
    The signature does not cover exactly the whole document.
    Use one Reference with URI="", the enveloped-signature transform and at most one canonicalisation.

    signature.algorithm error A78
    The signature uses a weak or unsupported algorithm.
    Use RSA or ECDSA with SHA-256 or better. SHA-1 is never accepted.

    signature.malformed error A78
    The signature is not valid XMLDSig.
    Sign the document again.

    signature.wrong-key error A78
    The signature was not made with a key of the expected signer.
    At a gateway, sign with the key of a certificate that is registered for the document's sender.

    signature.expired error A78
    The signer's certificate has expired or is not yet valid.
    Make a new key, and have its certificate registered.

    signature.expiring warning -
    The sender's last certificate at this gateway ends within 30 days.
    Make a new key, and have its certificate registered. Both count until the old one ends.

    signature.revoked error A78
    The gateway's administrator has revoked the signer's certificate.
    Make a new key, and have its certificate registered.

    evidence.broken error -
    An evidence bundle lacks a file, or has one that was changed or added.
    Verify the ZIP file exactly as it was exported.

    signature.changed error A78
    The document was changed after it was signed.
    Even indenting it is a change. Sign last, and send the signed bytes as they are.
    """,
    "Gateway": """
    intake.header-missing error A69
    The document has no ENTSO-E or ebIX header with an ID, a sender and a recipient.
    The gateway routes by that header alone.

    intake.sender-unknown error A78
    The sender is not a party of this gateway.
    Ask the gateway's administrator to add it.

    intake.sender-disabled error A78
    The gateway's administrator has disabled the sender.
    Ask the administrator. Messages for the party wait in its inbox.

    intake.sender-role error A78
    The sender does not hold the role that may send this document.
    Ask the gateway's administrator for the role.

    intake.recipient-unknown error A53
    The recipient is not a party of this gateway.
    Check the recipient's ID.

    intake.recipient-role error A53
    The recipient does not hold the role that receives this document.
    Check the recipient's ID and role.

    intake.version-unsupported error A94
    The gateway runs a process for this kind of document, but not in this version or namespace.
    Send a version that the message lists.

    intake.login-mismatch error A78
    The party that is logged in is not the document's sender.
    Over MADES and IEC 62325-504, a party sends only its own documents.

    intake.recipient-mismatch error A53
    The MADES receiverCode is not the document's recipient.
    Give the recipient's own EIC or GLN; the gateway knows no aliases.

    intake.recipient-limit error A53
    The document is larger than its recipient can receive.
    Split it. The administrator sets that cap for a party whose software fails on large messages.

    intake.id-reused error A51
    The sender has already sent other content under this document ID and revision.
    Give the document a new ID. The same content may be sent again at any time.

    process.transaction-reused error A51
    The provider has already used this transaction ID.
    A renewal or a new attempt is a new transaction.

    process.unknown error A51
    The answer refers to no request that was put to its sender.
    OriginalBusinessDocument must be the request's transaction ID, not its document ID.

    process.already-answered error A51
    The transaction has already been answered, or was withdrawn.
    An answer is final. The provider can ask again in a new transaction.

    process.deadline-passed error A57
    The answer came after the deadline.
    The request has timed out. The provider can ask again in a new transaction.

    process.answer-mismatch error A64
    The answer is about something that was not asked.
    Repeat the request's pool, resource and product, and limit only resources that it lists.

    process.register-changed error A64
    The register no longer supports the request that is being confirmed.
    For instance, the consent has ended. Reject the request instead.
    """,
    "MADES faults": """
    mades.login error -
    The login is missing or wrong.
    Use HTTP Basic with the party's ID and token, or its client certificate.

    mades.request error -
    The envelope is broken, the operation is unknown, or a field is missing or unreadable.
    The message names the cause. The WSDL is at the service's address, with ?wsdl.

    mades.conversation-reused error -
    The sender has already used this conversationID for other content.
    Give each message its own, or none. The same content gets its first messageID again.

    mades.message-unknown error -
    There is no such message for this party.
    Use the messageID that SendMessage, ConnectivityTest or ReceiveMessage gave.
    """,
    "Scheduling at the gateway": """
    schedule.stale-revision error A51
    A higher revision of this schedule is already in force.
    Send the change as the next revision.

    schedule.header-changed error A51
    A revision has another interval, area, receiver, subject, type or process than the one before.
    That is another schedule, and needs its own ID.

    schedule.series-dropped error A52
    A revision lacks a series of the one before.
    To withdraw a series, send it with zeros.

    schedule.series-stale error A50
    A series has a lower version than in the revision before.
    Its version is the revision in which it last changed.

    schedule.series-changed error A55
    A series ID now stands for other parties, areas or terms.
    Set the old series to zero, and add a new one.

    schedule.domain-missing error A80
    A legacy schedule has no Domain, and its series have no one area in common.
    Add a Domain, or convert it with --domain.

    schedule.report-stale error A84
    A report is on a revision that has been replaced.
    Report on the revision in force.
    """,
}
