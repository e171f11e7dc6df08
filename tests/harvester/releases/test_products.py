import pytest

from harvester.git.repository import open_repository
from harvester.git.tags import read_tags
from harvester.releases.products import Products
from tests.support.stable_lines import Product


def chosen(repo, tags, manifests, *paths):
    product = Product(repo)
    for path, text in manifests.items():
        product.write(path, text)
    for tag in tags:
        head = product.commit(f"Release {tag}")
        product.tag(tag)
    repository = open_repository(str(repo), repo.path.parent / "cache")
    versions, caveat = Products(repository, head, read_tags(repository, None)).choose(paths)
    return [tag.name for tag, _ in versions], caveat


@pytest.mark.parametrize(
    ("path", "tag"),
    [("crates/util/", "util-0.7"), ("cmd/gen/**/*.go", "cmd/gen/v1.6"), ("packages/cli/src", "@acme/cli@1.0.0")],
)
def test_a_path_chooses_the_product_that_it_names(repo, path, tag):
    assert chosen(repo, ["v2.0", "util-0.7", "cmd/gen/v1.6", "@acme/cli@1.0.0"], {}, path) == ([tag], None)


@pytest.mark.parametrize(
    ("manifest", "text", "tag"),
    [
        ("package.json", '{\n  "author": {\n      "name": "x"\n  },\n  "name": "@acme/cache"\n}', "@acme/cache@2.0.0"),
        ("Cargo.toml", '[[bin]]\nname = "x"\n[package]\nversion = "2"\nname = "acme-cache"\n', "acme-cache-v2.0.0"),
        ("pyproject.toml", "[project]\r\nname = 'acme_cache'\r\n", "acme-cache==2.0.0"),
        ("pom.xml", "<parent><artifactId>x</artifactId></parent><artifactId>cache</artifactId>", "cache-2.0.0"),
    ],
)
def test_the_nearest_manifest_names_the_product(repo, manifest, text, tag):
    tags = ["core-1.0.0", "core-1.1.0", tag]
    assert chosen(repo, tags, {f"parts/store/{manifest}": text}, "parts/store/src") == ([tag], None)


def test_a_path_that_fits_no_product_is_pointed_out_only_where_there_are_several(repo):
    tags = ["core-1.0.0", "core-1.1.0", "plugin-1.0.0", "plugin-1.1.0"]
    names, caveat = chosen(repo, tags, {"site/package.json": '{"name": "site"}'}, "site")
    assert names == tags[:2]
    assert caveat.startswith("No tagged product's name or manifest fits site")
    repo.git("tag", "-d", *tags[2:])
    assert chosen(repo, ["core-1.2.0"], {}, "site")[1] is None
