"""The flexibility register: its changes, its queries and its access policy."""

from ebix_gateway.business_process import BusinessProcess, Parts


class Register(BusinessProcess):
    def parts(self) -> Parts:
        from ebix_gateway.handling.handlers import ON_PARTY_CHANGE
        from ebix_gateway.market.register import pages, qualifications, rederiving, routes, tables
        from ebix_gateway.market.register.handlers import market_units, requests
        from ebix_gateway.store.database import ON_UPGRADE

        return Parts(
            handlers=[*requests.HANDLERS, *market_units.HANDLERS],
            duties=[*requests.DUTIES, *rederiving.DUTIES],
            listeners=[
                ON_PARTY_CHANGE.listener(rederiving.on_party_change),
                ON_UPGRADE.listener(rederiving.on_upgrade),
            ],
            tables=[tables],
            retention=[qualifications.in_force],
            routes=[routes.router],
            pages=[pages.router],
            menu=pages.MENU,
            panels=pages.PANELS,
        )

    def settings(self) -> type:
        from ebix_gateway.market.register.settings import RegisterSettings

        return RegisterSettings
