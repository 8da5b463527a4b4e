"""An asyncua server core that starts quickly, because it holds only the basic standard nodes."""

import asyncio
from importlib import import_module
from pathlib import Path

from asyncua import ua
from asyncua.server.address_space import NodeManagementService
from asyncua.server.internal_server import InternalServer
from asyncua.ua.object_ids import ObjectIds

from connectors.opcua.nodes import node_id

# asyncua builds the standard's thousands of nodes in numbered parts. The first hold the folders, the
# reference and value types and the Server object; the rest is alarms, PubSub, file transfer and so on.
_PARTS = (1, 2)
_PART = "asyncua.server.standard_address_space.standard_address_space_services_{}"
_NEEDED = (
    ObjectIds.ObjectsFolder,
    ObjectIds.BaseDataVariableType,
    ObjectIds.Server_NamespaceArray,
    ObjectIds.Server_ServerStatus_BuildInfo_BuildDate,
    ObjectIds.Server_ServerStatus_State,
    ObjectIds.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall,
)


class _Collector:
    """A list of the standard nodes.

    Takes the place of the server for which asyncua's generated parts are written.
    """

    def __init__(self) -> None:
        self.nodes: list[ua.AddNodesItem] = []
        self.references: list[ua.AddReferencesItem] = []
        self.add_nodes = self.nodes.extend
        self.add_references = self.references.extend

    def store_in(self, service: NodeManagementService) -> None:
        # Some nodes come before their parents. What fails twice belongs to a part that is left out.
        early = list(service.try_add_nodes(self.nodes, check=False))
        list(service.try_add_nodes(early, check=False))
        service.add_references(self.references)


def _basic_nodes() -> _Collector | None:
    """None if this version of asyncua arranges its parts otherwise."""
    collector = _Collector()
    try:
        for part in _PARTS:
            module = import_module(_PART.format(part))
            getattr(module, f"create_standard_address_space_Services_{part}")(collector)
    except (ImportError, AttributeError):
        return None
    present = {item.RequestedNewNodeId for item in collector.nodes}
    return collector if all(node_id(number, 0) in present for number in _NEEDED) else None


class SmallCore(InternalServer):
    """A server core with only the basic standard nodes."""

    async def load_standard_address_space(self, shelf_file: Path | None = None) -> None:
        basics = await asyncio.to_thread(_basic_nodes)
        if basics is None:
            await super().load_standard_address_space()
        else:
            await asyncio.to_thread(basics.store_in, self.node_mgt_service)
