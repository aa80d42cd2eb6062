"""What the import contracts cannot say."""

import grimp


def test_only_a_feature_itself_imports_its_tables():
    graph = grimp.build_graph("csms", cache_dir=None)
    tables = graph.find_matching_modules("csms.features.*.tables")
    strangers = [
        (importer, module)
        for module in tables
        for importer in graph.find_modules_that_directly_import(module)
        if importer.split(".")[:3] != module.split(".")[:3]
    ]
    assert tables and not strangers
