"""The rules by which a gateway takes in any document. They stand here so that `explain` and the kit know them."""

RULE_KEYS = {
    "Signatures": """
    signature.expiring warning -
    The sender's last certificate at this gateway ends within 30 days.
    Make a new key, and have its certificate registered. Both count until the old one ends.

    signature.revoked error A78
    The gateway's administrator has revoked the signer's certificate.
    Make a new key, and have its certificate registered.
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

    intake.sender-quota error A78
    The gateway has stored as much for the sender as its administrator allows.
    Ask the administrator to raise the quota, or to prune old messages. Then send the document again.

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
}
