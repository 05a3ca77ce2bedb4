//! A generated crate that gives an app a platform and a `main`. It lies under the app's target folder and
//! builds from the app's own Tinywire sources, lock file, patches and profiles.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use toml::{Table, Value, toml};

use crate::app::App;
use crate::cargo;
use crate::error::{Error, Result};
use crate::files::{holds, read, update};
use crate::source::{Crate, Source, TINYWIRE};

pub struct Wrapper<'a> {
    app: &'a App,
    name: String,
    folder: PathBuf,
    manifest: Table,
}

impl<'a> Wrapper<'a> {
    /// A wrapper that knows the app as `app`, and depends on `tinywire` and on `crates`. An app has one for
    /// each `purpose`.
    pub fn new(app: &'a App, purpose: &str, crates: &[Crate]) -> Result<Self> {
        // Apps of one name can share a target folder, and one app's target folders can share a build folder.
        let mut hasher = DefaultHasher::new();
        (&app.folder, &app.target_folder).hash(&mut hasher);
        if !app.is_main() {
            app.item.hash(&mut hasher);
        }
        let name = format!("{}-{purpose}-{:08x}", app.package.name, hasher.finish() as u32);
        let folder = app.target_folder.join("mote").join(&name);

        let (package, path) = (app.package.name.to_string(), app.folder.display().to_string());
        let mut dependencies = toml! { app = { package = package, path = path } };
        dependencies.extend([TINYWIRE].iter().chain(crates).map(|&on| (on.name.into(), app.source.dependency(on))));
        let mut manifest = toml! {
            [package]
            name = (name.clone())
            edition = "2024"
            [workspace]
        };
        manifest.insert("dependencies".into(), dependencies.into());
        manifest.extend(workspace_settings(&app.workspace_root)?);
        Ok(Self { app, name, folder, manifest })
    }

    /// Adds a dependency, which the code knows as `alias`.
    pub fn depend(&mut self, alias: &str, dependency: Value) {
        if let Some(Value::Table(dependencies)) = self.manifest.get_mut("dependencies") {
            dependencies.insert(alias.into(), dependency);
        }
    }

    /// Switches on a feature of the wrapper itself, which macros that expand in it can see.
    pub fn enable(&mut self, feature: &str) {
        let features =
            Table::from_iter([("default".into(), vec![feature].into()), (feature.into(), Value::Array(Vec::new()))]);
        self.manifest.insert("features".into(), features.into());
    }

    /// Leaves out the profiles of the app's workspace, which are meant for the host.
    pub fn drop_profiles(&mut self) {
        self.manifest.remove("profile");
    }

    /// The name of the package, and of its binary.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn manifest_path(&self) -> PathBuf {
        self.folder.join("Cargo.toml")
    }

    /// Each place from which the written crate takes `tinywire` on `target`, as a manifest would name it.
    pub fn copies_of_tinywire(&self, target: &str) -> Vec<Value> {
        let packages = cargo::resolved_for(&self.manifest_path(), target).map(|resolved| resolved.packages);
        let copies = packages.iter().flatten().filter(|package| package.name == TINYWIRE.name);
        copies.map(|copy| Source::of(copy).dependency(TINYWIRE)).collect()
    }

    /// Writes the crate, with `main` as its code.
    pub fn write(&self, main: &str) -> Result<()> {
        update(&self.manifest_path(), self.manifest.to_string())?;
        update(&self.folder.join("src/main.rs"), main)?;
        // Cargo edits the wrapper's lock file, so an untouched copy tells when the app's has changed.
        let lock = read(&self.app.workspace_root.join("Cargo.lock"))?;
        let (own, copy) = (self.folder.join("Cargo.lock"), self.folder.join("app.lock"));
        if !holds(&copy, lock.as_bytes()) || !own.exists() {
            update(&own, &lock)?;
            update(&copy, &lock)?;
        }
        Ok(())
    }
}

/// The tables that Cargo reads only from a workspace's root.
fn workspace_settings(root: &Path) -> Result<Table> {
    let path = root.join("Cargo.toml");
    let parsed = read(&path)?.parse::<Table>();
    let mut settings = parsed.map_err(|cause| Error::BadInput(format!("in `{}`: {cause}", path.display())))?;
    settings.retain(|key, _| ["patch", "profile"].contains(&key));
    for (_, patch) in settings.get_mut("patch").into_iter().flat_map(entries).flat_map(|(_, source)| entries(source)) {
        if let Some(Value::String(path)) = patch.get_mut("path") {
            *path = root.join(&path).display().to_string();
        }
    }
    Ok(settings)
}

fn entries(table: &mut Value) -> impl Iterator<Item = (&String, &mut Value)> {
    table.as_table_mut().into_iter().flatten()
}
