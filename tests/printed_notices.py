"""Notices as a program sees them, in the strings of `Instance.notices`."""


def is_doubt(notice):
    return notice.startswith("Check: ")
