// A first touch of small pages costs ten to twenty times as much as one of huge pages, and the
// solvers' many small matrices come from the heap. jemalloc, which reads this setting when it
// starts, can keep the heap on huge pages.

extern "C" {
const char* malloc_conf = "thp:always,metadata_thp:always";
}
