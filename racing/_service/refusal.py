"""A request that the service turns down."""


class RefusalError(Exception):
    """`status` is the HTTP status, and `detail` says what is wrong and what to do."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(detail)
        self.status, self.detail = status, detail
