import pytest

from harvester.origins.functions import function_name, lines_by_function


@pytest.mark.parametrize(
    ("path", "first_line"),
    [
        ("a.c", "static struct page *load(int fd)"),
        ("a.go", "func (s *Store) load(fd int) error {"),
        ("a.py", "    async def load(self):"),
        ("a.rb", "  def self.load"),
        ("a.rs", "    pub(crate) fn load<T>(&self) {"),
        ("a.php", "    public static function load($fd)"),
        ("A.java", "    private List<Page> load(int fd) {"),
        ("a.js", "  load: function (fd) {"),
        ("a.js", "  async load(fd) {"),
        ("a.ts", "export const load = async (fd) => {"),
    ],
)
def test_added_lines_belong_to_the_enclosing_function_until_a_new_one_begins(path, first_line):
    lines = [b"     finish(all);", f" {first_line}".encode(), b"     if (ready) {", b"         read(fd);"]
    assert lines_by_function(path, [(b"@@ -1,0 +2,4 @@ int save(void)", lines)]) == {"save": 1, "load": 3}


def test_a_number_names_no_function():
    assert function_name(b"seconds since 0 (the epoch)") == ""
