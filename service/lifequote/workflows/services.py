"""Everything that one process holds open."""

from lifequote.settings import Settings
from lifequote.store.bundled_tables import load_bundled_tables
from lifequote.store.database import Database
from lifequote.store.keys import KeyRepository, Keyring
from lifequote.store.products import ProductRepository
from lifequote.store.quotes import QuoteRepository
from lifequote.store.table_cache import TableCache
from lifequote.store.tables import TableRepository
from lifequote.workflows.products.catalogue import Catalogue
from lifequote.workflows.products.pinning import load_samples


class Services:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings)
        self.key_repository = KeyRepository(self.database)
        self.keys = Keyring(self.key_repository)
        self.table_repository = TableRepository(self.database)
        self.tables = TableCache(self.table_repository)
        self.product_repository = ProductRepository(self.database)
        self.products = Catalogue(self.product_repository)
        self.quotes = QuoteRepository(self.database)

    def prepare(self) -> None:
        """Migrate and load what is bundled. Safe to repeat, and to run from several replicas at once."""
        self.database.migrate()
        load_bundled_tables(self.table_repository)
        load_samples(self.product_repository, self.tables.get)
        self.refresh()

    def refresh(self) -> None:
        """Learn what other replicas have changed."""
        self.keys.refresh()
        self.tables.refresh()
        self.products.refresh()

    def close(self) -> None:
        self.database.close()
